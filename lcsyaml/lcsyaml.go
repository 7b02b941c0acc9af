// Package lcsyaml reads an lcs.Config from YAML.
//
// The keys are the Go names in snake_case. mmelcs.example.yaml lists them all, and
// docs/reference/configuration.md has the rules of the file. A mistake is named with its
// line and the path of its key, and one error holds all the mistakes of a file.
//
// Write [Settings] with field names, as it may gain fields.
package lcsyaml

import (
	"github.com/rs/zerolog"

	"github.com/mmelcs/mmelcs/camara"
	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcsyaml/internal/read"
	"github.com/mmelcs/mmelcs/smlc"
)

// Settings is what a file holds.
type Settings struct {
	// Config is zero where the file is silent, which lcs.New reads as the default.
	// Its Store, Logger and callbacks are left to the caller.
	Config lcs.Config
	// Cells is the server in Config.Cells, for the caller to Reload. It is nil if the
	// file names no cell table.
	Cells *smlc.Server
	// HTTP is for the caller to give to camara.Listen, with the module. It listens nowhere
	// if the file is silent.
	HTTP camara.ServerConfig
	// StateDir is where the caller should keep Config.Store. Empty means no store.
	StateDir string
	// LogLevel is for the caller's Config.Logger. The default is info.
	LogLevel zerolog.Level
}

// Load reads a file, and the cell table, tokens and TLS files that it names. Relative paths
// in it start from its directory.
//
// It does not demand the required settings, which the caller may still fill in;
// lcs.New does.
func Load(path string) (Settings, error) {
	return read.Load(path, Settings{LogLevel: zerolog.InfoLevel}, allSettings)
}

// Parse is Load for the content of a file. Relative paths stay as they are, and
// so start from the working directory.
func Parse(data []byte) (Settings, error) {
	return read.Parse(data, Settings{LogLevel: zerolog.InfoLevel}, allSettings)
}
