"""eMPGA: Xue, Zhao, Mahmoudi and Feylizadeh 2024."""
