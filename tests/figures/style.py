"""What the manual's figures share."""
import matplotlib.pyplot as plt

COLOURS = ["#555555", "#e69f00", "#0072b2", "#009e73", "#cc79a7"]
plt.rcParams.update({"axes.prop_cycle": plt.cycler(color=COLOURS), "svg.fonttype": "none",
                     "svg.hashsalt": "lamina", "figure.constrained_layout.use": True,
                     "axes.spines.top": False, "axes.spines.right": False})


def save(path):
    plt.savefig(path, dpi=100, metadata={"Date": None} if path.endswith(".svg") else None)
