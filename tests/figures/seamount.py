"""What the manual's program with a seamount draws. Usage: seamount.py PAGE PICTURE"""
import re
import sys
from pathlib import Path

from style import plt, save

programs = re.findall(r"^```python\n(.*?)^```", Path(sys.argv[1]).read_text(), re.M | re.S)
[program] = [program for program in programs if "plt.show()" in program]
plt.show = lambda: save(sys.argv[2])
exec(program, {})
