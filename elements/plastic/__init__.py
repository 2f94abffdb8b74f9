"""Von Mises plasticity of walls and bars, in fibres: the law, its integration over a section, and its rigid limit."""
