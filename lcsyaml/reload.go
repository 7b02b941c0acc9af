package lcsyaml

import (
	"errors"

	"github.com/mmelcs/mmelcs/internal/engine"
	"github.com/mmelcs/mmelcs/lcs"
)

// Reload puts next in force in a module that was started from s, and then makes s say
// so. next comes from a new Load or Parse, with whatever the caller filled in at the
// start filled in again, but for the store, the logger and the callbacks. After an error
// nothing has changed. Make one call at a time.
//
// s.Cells stays the same server, and takes over the table of next.Cells.
func (s *Settings) Reload(module *lcs.Module, next Settings) error {
	if err := engine.Unchanged("state_dir", s.StateDir, next.StateDir); err != nil {
		return err
	}
	if (s.Cells == nil) != (next.Cells == nil) {
		return errors.New("cells cannot be added or taken away without a restart")
	}
	table := next.Cells
	if table != nil {
		next.Cells, next.Config.Cells = s.Cells, s.Cells
	}
	next.Config.Logger = s.Config.Logger.Level(next.LogLevel)
	if err := module.Reload(next.Config); err != nil {
		return err
	}
	// Nothing below can fail.
	if table != s.Cells {
		s.Cells.Replace(table)
		for _, warning := range table.Warnings() {
			next.Config.Logger.Warn().Str("warning", warning).Msg("a part of the cell table was not understood")
		}
	}
	*s = next
	return nil
}
