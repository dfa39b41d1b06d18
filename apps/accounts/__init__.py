"""The agency, comuni, gestori, users, roles, who sees what, and the audit trail."""
