"""Multi-valued decision diagrams of conditions on independent modules.

A variable is the mode of one module, so it may have many values, and a condition may do arithmetic
on them. The diagrams of libraries such as OxiDD are binary, and lack the operation that finds
minimal cut sets. So the few inner loops are here, in `kernels`.
"""
