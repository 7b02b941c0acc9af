package lcsyaml

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/mmelcs/mmelcs/smlc"
)

func filePath(to *string) reader {
	return func(v value) {
		scalar(to, func(text string) (string, error) {
			switch {
			case strings.HasPrefix(text, "~"), strings.HasPrefix(text, "$"), strings.Contains(text, "${"):
				return "", fmt.Errorf("%q: ~ and variables are not expanded; write the path in full", text)
			case text == "" || v.dir == "" || filepath.IsAbs(text):
				return text, nil
			}
			return filepath.Join(v.dir, text), nil
		})(v)
	}
}

func cellTable(to *Settings) reader {
	return func(v value) {
		var path string
		if filePath(&path)(v); path == "" || !v.namesRegularFile(path) {
			return
		}
		server, err := smlc.Open(path)
		if err != nil {
			v.fail("%s", err)
			return
		}
		to.Cells, to.Config.Cells = server, server
	}
}

// namesRegularFile fails for a pipe or a terminal, whose opening would block the host.
func (v value) namesRegularFile(path string) bool {
	info, err := os.Stat(path)
	if err == nil && !info.Mode().IsRegular() {
		v.fail("%s is not a regular file", path)
		return false
	}
	return true
}

// namedFile is a file that the settings name.
type namedFile struct {
	named   value
	path    string
	content []byte
}

func (f *namedFile) read(v value) {
	f.named = v
	if filePath(&f.path)(v); f.path == "" || !v.namesRegularFile(f.path) {
		return
	}
	if content, err := readFile(f.path); err != nil {
		v.fail("%s", err)
	} else {
		// After a byte-order mark, the first PEM block would be skipped.
		f.content = []byte(strings.ReplaceAll(new(decoder).toUTF8(content), byteOrderMark, ""))
	}
}

// keyPair returns nil if neither file is named.
func (v value) keyPair(certificate, key *namedFile) *tls.Certificate {
	if certificate.path == "" && key.path == "" {
		return nil
	}
	pair, err := tls.X509KeyPair(certificate.content, key.content)
	if certificate.path == "" || key.path == "" {
		v.fail("certificate and key go together; give both")
	} else if err != nil {
		certificate.named.fail("%s with the key %s: %s", certificate.path, key.path, err)
	}
	return &pair
}

func tlsFiles(to **tls.Config) reader {
	var certificate, key, ca namedFile
	return section(
		field{"certificate", certificate.read},
		field{"key", key.read},
		field{"ca", ca.read},
	).then(func(v value) {
		if certificate.path == "" && key.path == "" && ca.path == "" {
			return
		}
		config := &tls.Config{MinVersion: tls.VersionTLS12}
		if pair := v.keyPair(&certificate, &key); pair != nil {
			config.Certificates = []tls.Certificate{*pair}
		}
		if ca.path != "" {
			config.RootCAs = x509.NewCertPool()
			if !config.RootCAs.AppendCertsFromPEM(ca.content) {
				ca.named.fail("%s holds no PEM certificate", ca.path)
			}
		}
		*to = config
	})
}
