"""Networks of heat exchangers: rating one, retrofitting it, and designing a new one."""
