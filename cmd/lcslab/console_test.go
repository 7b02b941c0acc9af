//go:build unix

package main

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"testing/synctest"

	"github.com/mmelcs/mmelcs/cmd/lcslab/internal/lab"
	"github.com/mmelcs/mmelcs/internal/testkit/outside"
	"github.com/mmelcs/mmelcs/location"
)

func TestConsoleHelpStatusAndQuit(t *testing.T) {
	m := startMME(t)
	m.report("emergency 001010000000001", location.EmergencyOrigination)
	m.command("help\nstatus\nquit now\nQUIT")
	m.ends(0, "\n  molr UE [CLIENT_NUMBER] ", "\n  quit ", "link         slg gmlc.lab.example: up\n", "link         sls 1: up\n",
		"positionings 1: 1 answered\n", "under way    1 emergency calls, 0 requests", "stdin: usage: quit")
}

// backgroundTerminal refuses its first reads, as a terminal does to a background job.
type backgroundTerminal struct {
	refusals int
	io.Reader
}

func (b *backgroundTerminal) Read(buffer []byte) (int, error) {
	if b.refusals--; b.refusals >= 0 {
		return 0, &os.PathError{Op: "read", Path: "/dev/stdin", Err: syscall.EIO}
	}
	return b.Reader.Read(buffer)
}

func TestStdinThatCannotBeReadIsNoError(t *testing.T) {
	writeOnly, err := os.OpenFile(os.DevNull, os.O_WRONLY, 0) // as nohup leaves it
	if err != nil {
		t.Fatal(err)
	}
	defer writeOnly.Close()
	for line, err := range lab.Commands(t.Context(), writeOnly) {
		t.Errorf("a stdin that is not for reading gives %q, %v", line, err)
	}
	synctest.Test(t, func(t *testing.T) {
		var lines []string
		for line, err := range lab.Commands(context.Background(), &backgroundTerminal{100, strings.NewReader("status\n")}) {
			if lines = append(lines, line); err != nil {
				t.Error(err)
			}
		}
		if !slices.Equal(lines, []string{"status"}) {
			t.Errorf("once in the foreground, it reads %q", lines)
		}
	})
}

func TestGoodbyeIsAWarningOnlyIfReportsWait(t *testing.T) {
	t.Parallel()
	mme := spawn(t, "mme", "--slg-listen=tcp://:0")
	url := mme.url()
	for _, level := range []string{" INF ", " WRN "} {
		spawn(t, "locate", url, "--imsi=001010000000007").ends(1, "4223")
		if line := mme.logged("diameter peer is down"); !strings.Contains(line, level) {
			t.Errorf("want level%s: %s", level, line)
		}
		mme.command("emergency 001010000000001")
		for !strings.HasPrefix(mme.out.Text(), "outbox") {
			mme.command("status")
			if !mme.out.Scan() {
				t.Fatal("no report waits")
			}
		}
	}
}

func TestCaptureKeepsEachConnectionOnOneAddress(t *testing.T) {
	t.Parallel()
	capture := filepath.Join(t.TempDir(), "mme.pcap")
	mme := spawn(t, "mme", "--slg-listen=tcp://:0", "--pcap", capture)
	url := mme.url()
	spawn(t, "locate", url, "--imsi=001010000000007").ends(1, "4223")
	spawn(t, "locate", url, "--imsi=001010000000007", "--origin-host=stranger.example").ends(1, "3010")
	mme.command("quit")
	mme.ends(0)

	var got []string
	for _, row := range outside.TsharkFields(t, capture, "diameter", "diameter.cmd.code", "ip.src", "ip.dst") {
		got = append(got, strings.Join(row, " "))
	}
	var want []string
	for _, exchange := range [][2]string{{"257", "198.51.100.1"}, {"8388620", "198.51.100.1"}, {"282", "198.51.100.1"}, {"257", "198.51.100.2"}} {
		want = append(want, exchange[0]+" "+exchange[1]+" 192.0.2.1", exchange[0]+" 192.0.2.1 "+exchange[1])
	}
	if !slices.Equal(got, want) {
		t.Errorf("tshark shows\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}
