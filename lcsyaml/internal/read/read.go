// Package read is the YAML reader of every front end: the rules of a file, and the
// sections that all front ends have. It imports none of them.
package read

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
)

// maxFileOctets leaves room for some hundred thousand cells.
const maxFileOctets = 8 << 20

// Load reads a file over the defaults. Relative paths in it start from its directory.
func Load[S any](path string, defaults S, keys func(*S) Reader) (none S, _ error) {
	data, err := readFile(path)
	if err != nil {
		return none, err
	}
	dir, err := filepath.Abs(filepath.Dir(path))
	if err != nil {
		return none, fmt.Errorf("%s: %w", path, err)
	}
	return decode(&decoder{file: path, dir: dir}, data, defaults, keys)
}

// Parse is Load for the content of a file. Relative paths stay as they are.
func Parse[S any](data []byte, defaults S, keys func(*S) Reader) (S, error) {
	return decode(new(decoder), data, defaults, keys)
}

func decode[S any](d *decoder, data []byte, settings S, keys func(*S) Reader) (none S, _ error) {
	if text := d.text(data); len(d.problems) == 0 {
		if root := d.document(text); root != nil {
			Value{decoder: d, node: root}.read(keys(&settings))
		}
	}
	if err := d.err(); err != nil {
		return none, err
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
