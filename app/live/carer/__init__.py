"""Messages to a carer: alarms, reminders, lasting faults, a daily summary and a heartbeat."""
