"""Past days, episodes and shocks, as moves of the market. They know no instrument."""
