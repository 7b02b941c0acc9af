package read

import (
	"errors"

	"github.com/rs/zerolog"

	"github.com/mmelcs/mmelcs/internal/engine"
	"github.com/mmelcs/mmelcs/smlc"
)

// Held is what a file gives the host to hold, beside its module.
type Held struct {
	StateDir string
	Cells    *smlc.Server
}

// Reload calls reloadModule if next may follow h. Only if that succeeds does h.Cells,
// which the module keeps, take over the table of next.
func (h Held) Reload(next Held, log zerolog.Logger, reloadModule func() error) error {
	if err := engine.Unchanged("state_dir", h.StateDir, next.StateDir); err != nil {
		return err
	}
	if (h.Cells == nil) != (next.Cells == nil) {
		return errors.New("cells cannot be added or taken away without a restart")
	}
	if err := reloadModule(); err != nil {
		return err
	}
	if next.Cells != h.Cells {
		h.Cells.Replace(next.Cells)
		for _, warning := range next.Cells.Warnings() {
			log.Warn().Str("warning", warning).Msg("a part of the cell table was not understood")
		}
	}
	return nil
}
