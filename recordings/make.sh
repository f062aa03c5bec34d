#!/bin/sh
# Makes these recordings again, in the folder given. Those beside this script must never change.
set -eu
scenes=$(dirname "$0")
record() {
  name=$1 scene=$2
  shift 2
  sdrradar live --headless --frames 4 --scene "$scenes/$scene.toml" --record "$folder/$name" "$@"
}
folder=$1

record pulsone two-targets --waveform pulsone
for waveform in chirp-train chirp-pair chirp-two-pair; do
  record $waveform two-targets --waveform $waveform --record-format cs16
done
record spread-pulsone-bursts leaky-radio --waveform spread-pulsone --burst 2 --record-format cs16
record barker-reference two-targets --reference "$scenes/barker13.cf32" --delay-period 100us \
  --record-format cs16
