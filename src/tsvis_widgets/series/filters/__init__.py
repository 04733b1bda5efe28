"""The filters of the AR-PPF paper as plain functions, and the distance by which it judges them."""
