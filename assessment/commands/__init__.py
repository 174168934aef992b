"""Commands that `fieldkit` finds by entry point. They import no numerical library until they run."""
