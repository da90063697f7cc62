"""What `contagio run` tells the Snakemake that it starts, through the environment."""

import base64
import json
import os
from dataclasses import dataclass
from typing import Self

from contagio.workflow.bundled import Config
from contagio.workflow.cluster import Cluster

VARIABLE = "CONTAGIO_RUN"


@dataclass(frozen=True)
class Handover:
    config: Config
    cluster: Cluster | None
    run: str
    prepared: bool
    """Whether the command holds the lock and has written the plan down."""

    def environment(self) -> dict[str, str]:
        cluster = self.cluster and vars(self.cluster)
        text = json.dumps([self.config.dump(), cluster, self.run, self.prepared])
        # Snakemake may write it into a job's script, and does not quote it soundly.
        return {VARIABLE: base64.b64encode(text.encode()).decode()}

    @classmethod
    def received(cls) -> Self | None:
        if VARIABLE not in os.environ:
            return None
        config, cluster, run, prepared = json.loads(base64.b64decode(os.environ[VARIABLE]))
        return cls(Config.parse(config), cluster and Cluster(**cluster), run, prepared)
