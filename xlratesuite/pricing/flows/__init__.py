"""From trades to periods: legs, their dates and amounts, customers' behaviour and past fixings."""
