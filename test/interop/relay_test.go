package interop_test

import (
	"bytes"
	"context"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"errors"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/mmelcs/mmelcs/internal/testkit/outside"
)

const (
	relayHost    = "relay.lab.example"
	relayAddress = "127.0.0.1:3868"
	relayURL     = "tcp://" + relayAddress

	// insideVariable marks the copy of the test binary that runs in the namespace.
	insideVariable = "MMELCS_INSIDE_NAMESPACE"

	// freeDiameterd will not start with only loopback addresses. Both ends of the veth stay inside.
	networkScript = `ip link set lo up && ip link add lab0 type veth peer name lab1 &&
		ip address add 192.0.2.1/24 dev lab0 && ip link set lab0 up && ip link set lab1 up && exec "$@"`
)

// inNamespace runs the test again in network and process namespaces of its own. Nothing names them, so
// they go when that process ends, however it ends, and every process in them goes too.
func inNamespace(t *testing.T, test func(*testing.T)) {
	if os.Getenv(insideVariable) == t.Name() {
		test(t)
		return
	}
	outside.Tool(t, "ip")
	unshare, flags := outside.Tool(t, "unshare"), []string{"--net", "--pid", "--fork", "--kill-child"}
	if os.Geteuid() != 0 {
		flags = append(flags, "--map-root-user")
	}
	run := func(command ...string) ([]byte, error) {
		ctx, cancel := context.WithTimeout(t.Context(), 5*patience)
		defer cancel()
		child := exec.CommandContext(ctx, unshare, slices.Concat(flags, []string{"sh", "-c", networkScript, "sh"}, command)...)
		child.Env = append(os.Environ(), insideVariable+"="+t.Name())
		return child.CombinedOutput()
	}
	if output, err := run("true"); err != nil {
		giveUp := t.Skipf
		if os.Getenv("CI") == "true" {
			giveUp = t.Fatalf
		}
		giveUp("this test needs the right to make a network namespace with a veth: %v: %s", err, output)
	}
	output, err := run(must(os.Executable()), "-test.run=^"+t.Name()+"$", "-test.v", "-test.timeout="+(4*patience).String())
	if err != nil || !bytes.Contains(output, []byte("--- PASS: "+t.Name()+" ")) {
		t.Fatalf("in the namespace: %v\n%s", err, output)
	}
}

// relayFolder returns a folder with the relay's configuration and a fresh certificate.
func relayFolder(t *testing.T) string {
	key := must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))
	template := &x509.Certificate{
		Subject: pkix.Name{CommonName: relayHost}, DNSNames: []string{relayHost}, IsCA: true, BasicConstraintsValid: true,
		NotBefore: time.Now().Add(-time.Hour), NotAfter: time.Now().Add(time.Hour),
	}
	certificate, certificateErr := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	private, keyErr := x509.MarshalPKCS8PrivateKey(key)
	dir := t.TempDir()
	write := func(name, kind string, der []byte) error {
		return os.WriteFile(filepath.Join(dir, name), pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der}), 0o600)
	}
	if err := errors.Join(certificateErr, keyErr, os.CopyFS(dir, os.DirFS("testdata")),
		write("relay.pem", "CERTIFICATE", certificate), write("relay.key", "PRIVATE KEY", private)); err != nil {
		t.Fatal(err)
	}
	return dir
}

// startRelay returns once freeDiameterd listens. The function kills it, with no DPR.
func startRelay(t *testing.T, dir string) (kill func()) {
	command := exec.Command(outside.Tool(t, "freeDiameterd"), "-c", "relay.conf")
	command.Dir, command.Stdout, command.Stderr = dir, t.Output(), t.Output()
	if err := command.Start(); err != nil {
		t.Fatal(err)
	}
	kill = func() {
		_ = command.Process.Kill() // it may have been killed already
		_ = command.Wait()
	}
	t.Cleanup(kill)
	eventually(t, "the relay listens", func() bool {
		conn, err := net.Dial("tcp", relayAddress)
		return err == nil && conn.Close() == nil
	})
	return kill
}
