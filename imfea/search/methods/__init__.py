"""What an algorithm is made of: optimisers, migration and factors, built in or a user's own."""
