"""The properties by which methods ask for their partners. A plugin may make up more of them."""

ITTC57_LINE = "ittc57_line"
ZERO_K = "zero_k"
NONZERO_K = "nonzero_k"
WHOLE_VISCOUS_K = "whole_viscous_k"
ZERO_THRUST_RESISTANCE = "zero_thrust_resistance"
PROPERTIES_OF_K = frozenset({ZERO_K, NONZERO_K, WHOLE_VISCOUS_K})

# The words complete the sentence "This method was calibrated with …".
PROPERTY_WORDS = {
    ITTC57_LINE: "the ITTC 1957 friction line",
    ZERO_K: "a form factor of k = 0",
    NONZERO_K: "a form factor other than k = 0",
    WHOLE_VISCOUS_K: "a form factor that stands for the hull's whole viscous resistance",
    ZERO_THRUST_RESISTANCE: "the zero-thrust force F₀ in the place of the towed resistance",
    "unscaled_propeller": "the model propeller's curves, not scaled",
}
