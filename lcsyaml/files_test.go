package lcsyaml_test

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/mmelcs/mmelcs/lcsyaml"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func write(t *testing.T, dir, name, content string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	check(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func TestPathsAreRelativeToTheFile(t *testing.T) {
	dir := t.TempDir()
	write(t, dir, "mme.yaml", "state_dir: state")
	t.Chdir(filepath.Dir(dir))
	settings, err := lcsyaml.Load(filepath.Join(filepath.Base(dir), "mme.yaml"))
	check(t, err)
	equal(t, "Load", settings.StateDir, filepath.Join(dir, "state"))
	equal(t, "Parse", parse(t, "state_dir: state").StateDir, "state")

	if _, err := lcsyaml.Load(filepath.Join(dir, "absent.yaml")); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("an absent file: %v", err)
	}
}

func TestTLSFiles(t *testing.T) {
	public, private, err := ed25519.GenerateKey(rand.Reader)
	check(t, err)
	template := &x509.Certificate{DNSNames: []string{"mme.example"}, NotAfter: time.Now().Add(time.Hour)}
	certificate, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	check(t, err)
	key, err := x509.MarshalPKCS8PrivateKey(private)
	check(t, err)
	dir := t.TempDir()
	write(t, dir, "mme.crt", "\uFEFF"+string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate})))
	write(t, dir, "mme.key", string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})))

	settings, err := lcsyaml.Load(write(t, dir, "mme.yaml", "tls: {certificate: mme.crt, key: mme.key, ca: mme.crt}"))
	check(t, err)
	config := settings.Config.TLS
	_, err = config.Certificates[0].Leaf.Verify(x509.VerifyOptions{Roots: config.RootCAs, DNSName: "mme.example"})
	check(t, err)

	settings, err = lcsyaml.Load(write(t, dir, "mme.yaml", "http: {listen: ':443', certificate: mme.crt, key: mme.key}"))
	check(t, err)
	equal(t, "the HTTP certificate", settings.HTTP.Certificate.Certificate[0], certificate)

	path := write(t, dir, "swapped.yaml", "tls:\n  certificate: mme.key\n  key: mme.crt")
	if _, err := lcsyaml.Load(path); !strings.HasPrefix(fmt.Sprint(err), path+": line 2: tls.certificate: ") {
		t.Errorf("swapped files: %v", err)
	}
}
