"""Files of dated figures: one series, futures prices, or a basket of prices."""
