"""The mechanics of one element, on arrays batched as (element, point, ...). Internal."""
