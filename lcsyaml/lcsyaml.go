// Package lcsyaml reads an lcs.Config from YAML.
//
// The keys are the Go names in snake_case. mmelcs.example.yaml lists them all, and
// docs/reference/configuration.md has the rules of the file. A mistake is named with its
// line and the path of its key, and one error holds all the mistakes of a file.
//
// Write [Settings] with field names, as it may gain fields.
package lcsyaml

import (
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/rs/zerolog"

	"github.com/mmelcs/mmelcs/camara"
	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/smlc"
)

// maxFileOctets leaves room for some hundred thousand cells.
const maxFileOctets = 8 << 20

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
	data, err := readFile(path)
	if err != nil {
		return Settings{}, err
	}
	dir, err := filepath.Abs(filepath.Dir(path))
	if err != nil {
		return Settings{}, fmt.Errorf("%s: %w", path, err)
	}
	return (&decoder{file: path, dir: dir}).decode(data)
}

// Parse is Load for the content of a file. Relative paths stay as they are, and
// so start from the working directory.
func Parse(data []byte) (Settings, error) { return new(decoder).decode(data) }

func (d *decoder) decode(data []byte) (Settings, error) {
	settings := Settings{LogLevel: zerolog.InfoLevel}
	if text := d.text(data); len(d.problems) == 0 {
		if root := d.document(text); root != nil {
			value{decoder: d, node: root}.read(allSettings(&settings))
		}
	}
	if err := d.err(); err != nil {
		return Settings{}, err
	}
	return settings, nil
}

func readFile(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxFileOctets+1))
	if len(data) > maxFileOctets {
		return nil, fmt.Errorf("%s is larger than %d MiB", path, maxFileOctets>>20)
	}
	return data, err
}
