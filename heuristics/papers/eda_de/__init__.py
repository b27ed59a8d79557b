"""EDA-DE: Liu, Pei, Cheng, Liu and Pardalos 2019."""
