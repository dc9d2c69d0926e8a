"""Pictures of a fit and of its tests, and a page that holds them. Matplotlib is loaded only when one is drawn."""
