include "include_cycle.dlp".
