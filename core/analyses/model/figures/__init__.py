"""Pictures of a fitted model. `pictures.model_figure` draws any of them."""
