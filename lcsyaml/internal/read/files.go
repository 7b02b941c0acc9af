package read

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/mmelcs/mmelcs/smlc"
)

// FilePath reads a path, which if relative starts from the file's directory.
func FilePath(to *string) Reader {
	return func(v Value) {
		Scalar(to, func(text string) (string, error) {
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

// CellTable opens the table of cells that a value names.
func CellTable(take func(*smlc.Server)) Reader {
	return func(v Value) {
		var path string
		if FilePath(&path)(v); path == "" || !v.namesRegularFile(path) {
			return
		}
		server, err := smlc.Open(path)
		if err != nil {
			v.Fail("%s", err)
			return
		}
		take(server)
	}
}

// namesRegularFile fails for a pipe or a terminal, whose opening would block the host.
func (v Value) namesRegularFile(path string) bool {
	info, err := os.Stat(path)
	if err == nil && !info.Mode().IsRegular() {
		v.Fail("%s is not a regular file", path)
		return false
	}
	return true
}

// namedFile is a file that the settings name.
type namedFile struct {
	named   Value
	path    string
	content []byte
}

func (f *namedFile) read(v Value) {
	f.named = v
	if FilePath(&f.path)(v); f.path == "" || !v.namesRegularFile(f.path) {
		return
	}
	if content, err := readFile(f.path); err != nil {
		v.Fail("%s", err)
	} else {
		// After a byte-order mark, the first PEM block would be skipped.
		f.content = []byte(strings.ReplaceAll(new(decoder).toUTF8(content), byteOrderMark, ""))
	}
}

// keyPair returns nil if neither file is named.
func (v Value) keyPair(certificate, key *namedFile) *tls.Certificate {
	if certificate.path == "" && key.path == "" {
		return nil
	}
	pair, err := tls.X509KeyPair(certificate.content, key.content)
	if certificate.path == "" || key.path == "" {
		v.Fail("certificate and key go together; give both")
	} else if err != nil {
		certificate.named.Fail("%s with the key %s: %s", certificate.path, key.path, err)
	}
	return &pair
}

// TLSFiles reads the tls section, and the files that it names.
func TLSFiles(to **tls.Config) Reader {
	var certificate, key, ca namedFile
	return Section(
		Field{"certificate", certificate.read},
		Field{"key", key.read},
		Field{"ca", ca.read},
	).Then(func(v Value) {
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
				ca.named.Fail("%s holds no PEM certificate", ca.path)
			}
		}
		*to = config
	})
}
