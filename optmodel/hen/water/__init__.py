"""The tanks of a mill's warm-water system, chosen to free heat at a high temperature."""
