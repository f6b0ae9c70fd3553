"""Runs a problem file's simulator on Dask workers. Needs dask[distributed].

python examples/python/dask_cluster.py examples/amplifier/problem.toml

A cluster that is running already needs no script: polymads run FILE --dask ADDRESS
"""

import sys

from distributed import Client, LocalCluster

import polymads

if __name__ == "__main__":
    # For Slurm, put dask_jobqueue.SLURMCluster(...) here.
    cluster = LocalCluster(n_workers=2, threads_per_worker=1, dashboard_address=None)
    with cluster, Client(cluster) as client:
        result = polymads.run(sys.argv[1], executor=client, asynchronous=True, disp=True)
    print(result.outputs)
