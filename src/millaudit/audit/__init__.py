"""The rule engine. It knows no formula: rule modules bring them."""
