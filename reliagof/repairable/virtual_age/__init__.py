"""Virtual-age models: any intensity, with an effect of corrective and of preventive maintenance. Private."""
