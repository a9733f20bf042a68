#!/bin/sh
# One shard of a cohort for each task of a Slurm job array; docs/cohorts.md shows how to submit it.
# Usage: sbatch --array=1-N cohort.sbatch FOLDER DIR
#SBATCH --job-name=vitalkit
#SBATCH --cpus-per-task=1
#SBATCH --mem-per-cpu=256M
set -eu
exec vitalkit batch "$1" --out "$2" --jobs "${SLURM_CPUS_PER_TASK:-1}" \
    --shard "$SLURM_ARRAY_TASK_ID/${SHARDS:-$SLURM_ARRAY_TASK_MAX}"
