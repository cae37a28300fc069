"""Problem files, stream tables, saved work and exports."""
