"""Dynamic programming over a store's level and the units' commitment, without a grid."""
