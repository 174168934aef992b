"""The verdict on a stock from its lengths, and the study that `fieldkit diagnose` writes to reach it."""
