//go:build unix

package main

import (
	"os"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
)

// printedWith checks that the next lines of stdout hold each of wanted, in any order. A line
// is wanted as the pieces that it holds, parted by spaces.
func (m *mmeProcess) printedWith(wanted ...string) {
	m.Helper()
	var lines []string
	for range wanted {
		m.out.Scan()
		lines = append(lines, m.out.Text())
	}
	for _, want := range wanted {
		if !slices.ContainsFunc(lines, func(line string) bool {
			return !slices.ContainsFunc(strings.Fields(want), func(piece string) bool { return !strings.Contains(line, piece) })
		}) {
			m.Fatalf("want a line with %s in\n%s", want, strings.Join(lines, "\n"))
		}
	}
}

const labCells = "mcc,mnc,cell,latitude,longitude\n001,01,0x0019B01,48.8584,2.2945\n001,01,0x0019B02,48.8606,2.3376\n"

func TestGMLCTakesReportsAndSendsEachKindOfRequest(t *testing.T) {
	t.Parallel()
	const ue = " 001010000000001"
	mme := spawn(t, "mme", "--slg-listen=tcp://:0", "--cells", writeFile(t, "cells.csv", labCells))
	gmlc := spawn(t, "gmlc", mme.url())
	gmlc.printed("ready")

	gmlc.command(`LOCATE  +12025550101 --accuracy 50 --client-name "Taxi Co"`)
	gmlc.printedWith(`"request":"locate" "code":2001 "result":"success" "msisdn":"12025550101" "gad":" "latitude":48.8`)
	gmlc.command("locate --imsi 001010000000007")
	gmlc.printedWith(`"request":"locate" "code":4223`)

	for i, c := range []struct{ request, event string }{
		{"periodic" + ue + " 3 1m", "periodic"},
		{"area" + ue + " entering 001-01/0x0019B02 tai:001-01/7 --repeat", "entering"},
		{"motion" + ue + " 500 --repeat", "motion"},
	} {
		reference := strconv.Itoa(i + 1)
		gmlc.command(c.request)
		gmlc.printedWith(`"code":2001 "reference":`+reference, `"event":"deferred-response" "events":["activated"]`)
		mme.command("event" + ue)
		gmlc.printedWith(`"events":["` + c.event + `"] "gad":" "reference":` + reference)
		mme.printedWith("event ok")
		gmlc.command("cancel" + ue + " " + reference)
		gmlc.printedWith(`"request":"cancel" "code":2001`)
	}

	gmlc.command("available 001010000000008 --reference 200\ncancel 001010000000008 200\navailable 001010000000008")
	gmlc.printedWith(`"available" "code":2001 "reference":200`, `"cancel" "code":2001`, `"available" "code":2001 "reference":201`)
	gmlc.check(gmlc.stdin.Close())
	mme.command("wake 001010000000008")
	gmlc.printedWith(`"event": "imsi":"001010000000008" "gad":" "reference":201`)

	mme.command("molr" + ue + " 15550100")
	gmlc.printedWith(`"event":"mobile-originated" "client":"15550100" "gad":"`)
	mme.printedWith("molr ok")
	mme.command("emergency 49015420323751")
	gmlc.printedWith(`"event":"emergency-origination" "imei":"49015420323751 "gad":"`)
	gmlc.check(gmlc.cmd.Process.Signal(syscall.SIGTERM))
	gmlc.ends(0)
}

func TestGMLCListens(t *testing.T) {
	t.Parallel()
	gmlc := spawn(t, "gmlc", "--listen=tcp://:0")
	url := gmlc.url()
	gmlc.command("locate 001010000000007") // It waits for a peer.
	config := "gmlcs: [{host: gmlc.lab.example, client_types: [value-added], urls: ['" + url + "']}]\n"
	spawn(t, "mme", "--slg-listen=tcp://:0", "--config", writeFile(t, "mme.yaml", config))
	gmlc.printedWith(`"code":4223 "mme":"mme.lab.example"`)
	spawn(t, "gmlc", "--listen", url).ends(1, "in use")
}

func TestGMLCDialsAgain(t *testing.T) {
	t.Parallel()
	mme := spawn(t, "mme", "--slg-listen=tcp://:0")
	url := mme.url()
	gmlc := spawn(t, "gmlc", url)
	gmlc.printed("ready")
	mme.check(mme.cmd.Process.Signal(os.Interrupt))
	mme.ends(0)
	spawn(t, "mme", "--slg-listen", url).command("emergency 001010000000001")
	gmlc.printedWith(`"event":"emergency-origination" "imsi":"001010000000001"`)
}

func TestGMLCNamesWhatIsWrongWithALine(t *testing.T) {
	for line, want := range map[string]string{
		"find 001011":                       `unknown command "find"`,
		`""`:                                `unknown command ""`,
		"locate":                            "usage: locate UE",
		"locate 12a":                        "6 to 15 digits",
		"locate 001011 --repeat":            "-repeat",
		`locate 001011 --client-name "Taxi`: "double quotes",
		"periodic 001011 3":                 "usage: periodic UE COUNT INTERVAL",
		"periodic 001011 0 1m":              "count of 1 or more",
		"periodic 001011 3 1500ms":          "whole seconds",
		"area 001011 near 001-01/1":         "entering, leaving or inside",
		"area 001011 inside 7":              "not like 001-01/0x0019B01",
		"motion 001011 far":                 "metres",
		"cancel 001011 256":                 "0 to 255",
	} {
		if _, err := new(requestParser).parse(line); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %q", line, err, want)
		}
	}
}

func TestLocateAsJSON(t *testing.T) {
	t.Parallel()
	url := spawn(t, "mme", "--slg-listen=tcp://:0", "--cells", writeFile(t, "cells.csv", labCells)).url()
	spawn(t, "locate", url, "--json", "--imsi=001010000000001").ends(0, `{"request":"locate","code":2001,`, `"gad":"`, `"longitude":2.`)
	spawn(t, "locate", url, "--json", "--imsi=001010000000007").ends(1, `"code":4223,`, "refused by")
	spawn(t, "locate", url, "--json", "--geojson", "--imsi=001010000000007").ends(2, "not both")
}
