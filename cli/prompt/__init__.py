"""The prompt of `corpus sql`."""
