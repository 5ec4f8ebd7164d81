"""Control of the threads that NumPy's linear algebra starts."""

from functools import cache

from threadpoolctl import ThreadpoolController

# Found once: the search runs in a C callback, which would swallow a Ctrl-C.
thread_pools = cache(ThreadpoolController)
