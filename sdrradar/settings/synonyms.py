"""What other radio programs call the options, so that a refusal can point to the right one."""

_SYNONYMS = {
    "carrier": "frequency freq fc center_freq center_frequency centre_frequency lo rf",
    "sample_rate": "fs rate samp_rate samplerate sampling_rate",
    "bandwidth": "bw",
    "delay_period": "pri period",
    "duration": "cpi integration_time",
    "seconds": "time length runtime",
    "radio": "device driver uri args",
    "format": "type dtype datatype",
    "propagation_speed": "speed_of_sound sound_speed",
}


def meant_by(name: str) -> str | None:
    """The option that a name from elsewhere stands for."""
    spelt = name.strip("-").replace("-", "_").lower()
    return next((option for option, names in _SYNONYMS.items() if spelt in names.split()), None)
