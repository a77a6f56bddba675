"""The paper's experiments: what each plays, how it is measured, and how it is shown."""
