"""What every Django app shares: stored files, forms, lists, the API's conventions. It knows nothing of the domain."""
