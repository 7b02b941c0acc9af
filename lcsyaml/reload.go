package lcsyaml

import (
	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcsyaml/internal/read"
)

// Reload puts next in force in a module that was started from s, and then makes s say
// so. next comes from a new Load or Parse, with whatever the caller filled in at the
// start filled in again, but for the store, the logger and the callbacks. After an error
// nothing has changed. Make one call at a time.
//
// s.Cells stays the same server, and takes over the table of next.Cells.
func (s *Settings) Reload(module *lcs.Module, next Settings) error {
	held, fresh := read.Held{StateDir: s.StateDir, Cells: s.Cells}, read.Held{StateDir: next.StateDir, Cells: next.Cells}
	if s.Cells != nil {
		next.Cells, next.Config.Cells = s.Cells, s.Cells
	}
	next.Config.Logger = s.Config.Logger.Level(next.LogLevel)
	err := held.Reload(fresh, next.Config.Logger, func() error { return module.Reload(next.Config) })
	if err == nil {
		*s = next
	}
	return err
}
