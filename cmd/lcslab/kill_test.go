//go:build unix

package main

import (
	"bufio"
	"context"
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/mmelcs/mmelcs/boltstore"
	"github.com/mmelcs/mmelcs/internal/report/journal"
	"github.com/mmelcs/mmelcs/internal/report/outbox"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/slg"
)

var killSeed = flag.Uint64("kill-seed", 1, "seed of the commands, moods and moments of the kill test")

// ordeal is what outlives each process: the folder, and the GMLC's memory.
type ordeal struct {
	*testing.T
	random *rand.Rand
	dir    string
	esmlc  *lcstest.ESMLC
	// dialled counts the emergency commands for each handset.
	dialled map[location.IMEI]int
	// What the folder held after any kill: reports by Session-Id, and calls by their start.
	storedReports map[string]bool
	storedCalls   map[location.IMEI]map[int64]bool

	// mu guards unanswered while a GMLC runs.
	mu         sync.Mutex
	unanswered map[*slg.LocationReportRequest]bool

	heard        map[string]*slg.LocationReportRequest
	acknowledged map[string]bool
	// histories has the first copy of each report, by handset.
	histories map[location.Identity][]*slg.LocationReportRequest
	copies    int
}

func kills() int {
	if testing.Short() {
		return 15
	}
	return 100
}

func newOrdeal(t *testing.T) *ordeal {
	o := &ordeal{
		T: t, random: rand.New(rand.NewPCG(*killSeed, 0)), dir: t.TempDir(), dialled: map[location.IMEI]int{},
		storedReports: map[string]bool{}, storedCalls: map[location.IMEI]map[int64]bool{},
		unanswered: map[*slg.LocationReportRequest]bool{},
		heard:      map[string]*slg.LocationReportRequest{}, acknowledged: map[string]bool{}, histories: map[location.Identity][]*slg.LocationReportRequest{},
	}
	var err error
	o.esmlc, err = lcstest.NewESMLC(lcstest.ESMLCConfig{Keep: -1})
	o.check(err)
	t.Cleanup(func() { _ = o.esmlc.Close() })
	return o
}

func TestKillsLoseNoStoredReport(t *testing.T) {
	t.Parallel()
	o := newOrdeal(t)
	for kill := range kills() {
		if kill < 5 || o.random.IntN(10) == 0 {
			o.killWhileStarting()
		} else {
			o.killWhileBusy()
		}
		o.noteStored()
	}
	o.emptyFolder()
	o.judge()
}

func (o *ordeal) emptyFolder() {
	for deadline := time.Now().Add(30 * time.Second); o.noteStored() > 0; o.runInPeace() {
		if time.Now().After(deadline) {
			o.Fatal("the folder does not empty")
		}
	}
}

func (o *ordeal) check(err error) {
	o.Helper()
	if err != nil {
		o.Fatal(err)
	}
}

func (o *ordeal) within(limit time.Duration) time.Duration {
	return time.Duration(o.random.Int64N(int64(limit)))
}

// start returns a running process with its stdin and stderr.
func (o *ordeal) start(reclaim time.Duration) (*exec.Cmd, io.Writer, io.Reader) {
	ctx, cancel := context.WithTimeout(o.Context(), 30*time.Second)
	o.Cleanup(cancel)
	cmd := exec.CommandContext(ctx, os.Args[0], "mme", "--slg-listen", "tcp://:0", "--esmlc", o.esmlc.URL(),
		"--state", o.dir, "--reclaim", reclaim.String())
	cmd.Env = append(os.Environ(), asTool+"=1")
	stdin, err := cmd.StdinPipe()
	o.check(err)
	stderr, err := cmd.StderrPipe()
	o.check(err)
	o.check(cmd.Start())
	return cmd, stdin, stderr
}

func (o *ordeal) kill(cmd *exec.Cmd) {
	o.check(cmd.Process.Kill())
	if err := cmd.Wait(); cmd.ProcessState.Exited() {
		o.Fatalf("the process ended by itself: %v", err)
	}
}

func (o *ordeal) listenURL(stderr io.Reader) string {
	for lines := bufio.NewScanner(stderr); lines.Scan(); {
		if _, url, found := strings.Cut(lines.Text(), "listening for SLg url="); found {
			return url
		} else if !strings.Contains(lines.Text(), " INF ") {
			o.Errorf("stderr has %q", lines.Text())
		}
	}
	o.Fatal("the process does not listen")
	return ""
}

// connect starts a GMLC that leaves a share of the reports unanswered.
func (o *ordeal) connect(url string, silentPercent int) *lcstest.GMLC {
	random := rand.New(rand.NewPCG(o.random.Uint64(), 0))
	// The first reports may come before the behaviour is set, and are acknowledged.
	gmlc, err := lcstest.NewGMLC(lcstest.GMLCConfig{Dial: []string{url}, Keep: 1 << 16})
	o.check(err)
	gmlc.SetBehaviour(func(report *slg.LocationReportRequest) lcstest.ReportReply {
		o.mu.Lock()
		defer o.mu.Unlock()
		o.unanswered[report] = random.IntN(100) < silentPercent
		return lcstest.ReportReply{Silent: o.unanswered[report]}
	})
	return gmlc
}

func (o *ordeal) killWhileStarting() {
	cmd, _, _ := o.start(time.Millisecond)
	time.Sleep(o.within(30 * time.Millisecond))
	o.kill(cmd)
}

func (o *ordeal) killWhileBusy() {
	o.esmlc.SetPlan(lcstest.Plan{SkipExchange: true, Delay: o.within(15 * time.Millisecond), OnAbort: lcstest.AbortBehaviour(o.random.IntN(3))})
	cmd, stdin, stderr := o.start(1 + o.within(100*time.Millisecond))
	url := o.listenURL(stderr)
	if away := o.random.IntN(5) == 0; !away {
		defer o.hangUp(o.connect(url, []int{0, 0, 0, 10, 100}[o.random.IntN(5)]))
	}
	inCall := map[location.IMEI]bool{}
	for range o.random.IntN(30) {
		handset := lcstest.NewSubscriber(1 + o.random.IntN(6)).Identity.IMEI
		command := []string{"hangup %s", "hangup %s", "detach %s", "handover %s sgsn 12025550191"}[o.random.IntN(4)]
		if inCall[handset] = !inCall[handset]; inCall[handset] {
			command = "emergency %s"
			o.dialled[handset]++
		}
		_, err := fmt.Fprintf(stdin, command+"\n", handset)
		o.check(err)
		time.Sleep(o.within(6 * time.Millisecond))
	}
	o.kill(cmd)
}

func (o *ordeal) runInPeace() {
	cmd, _, stderr := o.start(time.Millisecond)
	gmlc := o.connect(o.listenURL(stderr), 0)
	defer o.hangUp(gmlc)
	o.check(gmlc.WaitConnected(o.Context()))
	time.Sleep(200 * time.Millisecond)
	o.check(cmd.Process.Signal(syscall.SIGTERM))
	o.check(cmd.Wait())
}

// hangUp closes a GMLC, and takes over what it heard.
func (o *ordeal) hangUp(gmlc *lcstest.GMLC) {
	_ = gmlc.Close()
	o.mu.Lock()
	defer o.mu.Unlock()
	for _, report := range gmlc.Reports() {
		id, handset := report.SessionID, outbox.HandsetKey(report.Report.UE)
		if first := o.heard[id]; first != nil {
			if o.copies++; !report.Retransmitted || report.EndToEnd != first.EndToEnd || !reflect.DeepEqual(report.Report, first.Report) {
				o.Errorf("%+v is no proper copy of %+v", report, first)
			}
		} else {
			if before := o.histories[handset]; len(before) > 0 && !o.acknowledged[before[len(before)-1].SessionID] {
				o.Errorf("%s overtakes a report that is not acknowledged", id)
			}
			o.heard[id], o.histories[handset] = report, append(o.histories[handset], report)
		}
		o.acknowledged[id] = o.acknowledged[id] || !o.unanswered[report]
	}
}

// noteStored reads a copy of the folder, which leaves the next process to meet
// the file as the last one left it. It returns the number of entries.
func (o *ordeal) noteStored() int {
	dir := filepath.Join(o.TempDir(), "copy")
	o.check(os.CopyFS(dir, os.DirFS(o.dir)))
	store, err := boltstore.Open(dir)
	o.check(err)
	defer store.Close()
	j, contents := journal.Open(store, func(err error) { o.Error(err) })
	o.check(j.Close(o.Context()))
	for _, entry := range contents.Reports {
		o.storedReports[entry.SessionID] = true
	}
	for _, call := range contents.Calls {
		if o.storedCalls[call.Caller.IMEI] == nil {
			o.storedCalls[call.Caller.IMEI] = map[int64]bool{}
		}
		o.storedCalls[call.Caller.IMEI][call.Started.UnixNano()] = true
	}
	return len(contents.Reports) + len(contents.Calls) + len(contents.Requests)
}

func (o *ordeal) judge() {
	for id := range o.storedReports {
		if !o.acknowledged[id] {
			o.Errorf("the stored report %s is lost", id)
		}
	}
	interrupted := 0
	for handset, dialled := range o.dialled {
		history := o.histories[outbox.HandsetKey(location.Identity{IMEI: handset})]
		for i, report := range history {
			if event := report.Report.Event; (event == location.EmergencyOrigination) != (i%2 == 0) || !o.acknowledged[report.SessionID] {
				o.Fatalf("%s: report %d, %s, is out of turn or was never acknowledged", handset, i, event)
			}
		}
		stored := len(o.storedCalls[handset])
		if calls := len(history) / 2; len(history)%2 != 0 || calls < stored || calls > dialled {
			o.Errorf("%s: %d reports for %d calls, of which %d were stored at a kill", handset, len(history), dialled, stored)
		}
		interrupted += stored
	}
	o.Logf("seed %d: %d reports and %d copies; kills left %d reports and %d calls", *killSeed, len(o.heard), o.copies, len(o.storedReports), interrupted)
	if len(o.storedReports) == 0 || interrupted == 0 {
		o.Error("the kills interrupted nothing")
	}
}
