// Package amfyaml reads an amf.Config from YAML, by the rules of package lcsyaml. It is
// a package of its own so that an MME links no 5G code, and an AMF no Diameter.
//
// The keys are the Go names in snake_case, and amf.example.yaml lists them. Write
// [Settings] with field names, as it may gain fields.
package amfyaml

import (
	"github.com/rs/zerolog"

	"github.com/mmelcs/mmelcs/amf"
	"github.com/mmelcs/mmelcs/camara"
	"github.com/mmelcs/mmelcs/lcsyaml/internal/read"
	"github.com/mmelcs/mmelcs/smlc"
)

// Settings is what a file holds.
type Settings struct {
	// Config is zero where the file is silent. Its Store, Logger and functions, Authorize
	// among them, are left to the caller.
	Config amf.Config
	// Cells is the server in Config.Cells, or nil if the file names no cell table.
	Cells *smlc.Server
	// HTTP is for the caller to give to camara.Listen, with the module.
	HTTP camara.ServerConfig
	// StateDir is where the caller should keep Config.Store. Empty means no store.
	StateDir string
	// LogLevel is for the caller's Config.Logger. The default is info.
	LogLevel zerolog.Level
}

// Load reads a file, and the files that it names. Relative paths in it start from its
// directory. It does not demand the required settings; amf.New does.
func Load(path string) (Settings, error) {
	return read.Load(path, Settings{LogLevel: zerolog.InfoLevel}, allSettings)
}

// Parse is Load for the content of a file. Relative paths start from the working directory.
func Parse(data []byte) (Settings, error) {
	return read.Parse(data, Settings{LogLevel: zerolog.InfoLevel}, allSettings)
}

// Reload puts next, from a new Load or Parse, in force in a module that was started from
// s, and then makes s say so. s.Cells stays the same server, and takes over the new table.
// After an error nothing has changed. Make one call at a time.
func (s *Settings) Reload(module *amf.Module, next Settings) error {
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
