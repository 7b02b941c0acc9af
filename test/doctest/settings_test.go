package doctest

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/lcsyaml"
)

func TestYAMLSnippetsStartAModule(t *testing.T) {
	snippets := blocks(t, "yaml")
	// A snippet may name the table that the operator's page has its reader save.
	folder := t.TempDir()
	for _, table := range blocks(t, "csv") {
		if table.page == "docs/operate.md" {
			if err := os.WriteFile(filepath.Join(folder, "cells.csv"), []byte(table.text), 0o600); err != nil {
				t.Fatal(err)
			}
		}
	}
	t.Chdir(folder)
	for _, snippet := range snippets {
		if !strings.Contains(snippet.text, "origin_host:") { // a part of a file
			snippet.text += "origin_host: mme.lab.example\norigin_realm: lab.example\nlisten: tcp://127.0.0.1\n"
		}
		settings, err := lcsyaml.Parse([]byte(snippet.text))
		if err == nil {
			err = startInMemory(settings.Config)
		}
		if err != nil {
			t.Errorf("%s: %v", snippet.page, err)
		}
	}
}

// startInMemory keeps the module away from the addresses that the pages make up.
func startInMemory(config lcs.Config) error {
	network, host := lcstest.NewNetwork(), lcstest.NewHost(lcstest.HostConfig{})
	defer host.Close()
	config.Dialer, config.Listener = network.Dial, network.Listen
	module, err := lcs.New(config, host)
	if err != nil {
		return err
	}
	return module.Close(context.Background())
}

func TestNamedKeysExist(t *testing.T) {
	for _, key := range find(t, "`((?:emergency|privacy|timers|limits|links)\\.[a-z_]+)`") {
		section, name, _ := strings.Cut(key.text, ".")
		if _, err := lcsyaml.Parse([]byte(section + ":\n  " + name + ":\n")); err != nil {
			t.Errorf("%s: %v", key.page, err)
		}
	}
}
