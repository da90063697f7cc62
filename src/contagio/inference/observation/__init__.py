"""How counts arise from an epidemic. Every kind of fit shares this."""
