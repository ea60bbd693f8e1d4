#!/bin/sh
# The image's first process. All others are killed when it ends, so it gives a job that is stopped time to end well.

stop() {
  # Compose stops a launcher as soon as one of its workers exits. Left alone for a moment, it names the lost rank.
  tenths=0
  while [ "${SPANDREL_WORKERS:-0}" != 0 ] && [ $((tenths += 1)) -le 30 ] && kill -0 "$job" 2>/dev/null; do
    sleep 0.1
  done
  kill "$job" 2>/dev/null
  wait "$job" 2>/dev/null
  code=$?
  sleep 0.5 # The ranks remove their unfinished files.
  exit $code
}

# A command in the background would otherwise lose standard input.
exec 3<&0
spandrel "$@" <&3 3<&- &
job=$!
trap stop INT TERM
wait "$job"
