package browser

import (
	"encoding/json"
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

const token = "a-token-for-the-browser-tests"

func TestLocateAndExport(t *testing.T) {
	p, mme := newPage(t), startMME(t, "")
	p.open(mme.link())
	p.shows("#quiet", "Nothing has happened yet")
	p.await(`$$("#cells .cell path").length === 2 && !location.href.includes("token")`)
	p.screenshot("empty")

	p.enter("#digits", refusing)
	p.shows("#answer", "Consent was not given")
	p.shows("#ladder", "Answer: denied")
	p.await(`$$(".estimate").length === 0`)

	p.enter("#digits", consenting)
	p.shows("#answer", "Located")
	p.shows("#facts", "48.8")
	p.shows("#ladder", "Notification")
	p.await(`$(".estimate.chosen path")?.getBBox().width > 10`)

	downloads := t.TempDir()
	_, err := chromedp.CallBrowser(p.ctx, browser.SetDownloadBehavior, browser.SetDownloadBehaviorParams{Behavior: "allow", DownloadPath: downloads})
	check(t, err)
	p.click("#export")
	var file struct {
		Type     string
		Features []struct {
			Geometry   struct{ Geometries []struct{ Type string } }
			Properties struct{ IMSI string }
		}
	}
	eventually(func() bool {
		text, _ := os.ReadFile(filepath.Join(downloads, "lcslab.geojson"))
		return json.Unmarshal(text, &file) == nil
	})
	if got, want := fmt.Sprint(file), "{FeatureCollection [{{[{Point} {Polygon}]} {"+consenting+"}}]}"; got != want {
		t.Errorf("the export is %s, want %s", got, want)
	}

	mme.stop()
	p.shows("#offline", "does not answer")
	p.screenshot("disconnected")
}

func TestEmergencyCallAppearsAndEnds(t *testing.T) {
	for _, role := range []string{"mme", "gmlc"} {
		t.Run(role, func(t *testing.T) {
			p, mme := newPage(t), startMME(t, "")
			shown := mme
			if role == "gmlc" {
				shown = start(t, "", "gmlc", "--http", "0", mme.slg())
				shown.printed("ready")
			}
			p.open(shown.link())
			p.shows("#link", "Live")
			mme.command("emergency " + withoutLPP)
			p.shows("#calls", "1 emergency call")
			p.shows("#facts", "arc")
			p.shows("#ladder", "emergency-origination")
			p.await(`$(".estimate.calling")`)

			mme.command("hangup " + withoutLPP)
			p.shows("#procedures .outcome", "Ended")
			p.await(`$("#calls").hidden && !$(".estimate.calling") && $$("#procedures li").length === 1`)

			p.enter("#digits", refusing)
			p.shows("#answer", "Consent was not given")
		})
	}
}

func TestMarkupStaysText(t *testing.T) {
	const name = `<img src=x onerror=alert(1)><u>Taxi</u>`
	p, mme := newPage(t), startMME(t, "")
	p.open(mme.link())
	start(t, "", "locate", mme.slg(), "--imsi", consenting, "--client-name", name).printed("position")
	p.shows("#procedures", name)
	p.shows("#facts", name)
	p.await(`$$("main img, main u").length === 0`)
}

func TestNoTokenNoData(t *testing.T) {
	p, mme := newPage(t), startMME(t, token)
	mme.command("emergency " + consenting)
	const noData = `!/0010100|48\.8/.test(document.documentElement.outerHTML) && !$("#cells .cell")`
	p.open(mme.link())
	p.shows("#gate", "needs its token")
	p.await(noData)
	p.enter("#token", "not-"+token)
	p.shows("#gate-error", "refused")
	p.await(noData)
	p.screenshot("locked")
	p.enter("#token", token)
	p.shows("#procedures", consenting)
	if strings.Contains(mme.text(), token) {
		t.Errorf("lcslab printed the token of LCSLAB_TOKEN:\n%s", mme.text())
	}
}

func TestPanZoomAndScale(t *testing.T) {
	p := newPage(t)
	p.open(startMME(t, "").link())
	p.await(`$("#cells .cell path")?.getBBox().width > 50`)
	// The first sector is 1,500 m long, and its edge at 87.5° points almost due east.
	const width, left = `$("#cells .cell path")?.getBBox().width`, `$("#cells .cell path")?.getBBox().x`
	metresPerPixel := eval[float64](p, `parseFloat($("#scale").textContent) * ($("#scale").textContent.includes("km") ? 1000 : 1) / $("#scale").offsetWidth`)
	pixels, x := eval[float64](p, width), eval[float64](p, left)
	if metres := pixels * metresPerPixel; math.Abs(metres-1500) > 30 {
		t.Errorf("by the scale bar the sector is %.0f m long, want 1,500", metres)
	}
	becomes := func(measure string, want float64) {
		t.Helper()
		p.await(fmt.Sprintf("Math.abs(%s - %f) < 1", measure, want))
	}

	p.do(chromedp.DragAndDropXY(600, 300, 700, 300))
	becomes(left, x+100)
	p.do(chromedp.KeyEvent(kb.ArrowRight))
	becomes(left, x+20)
	p.do(chromedp.KeyEvent("+"))
	becomes(width, 2*pixels)
	p.click("#fit")
	becomes(width, pixels)

	touch := func(kind input.DispatchTouchEventType, points ...*input.TouchPoint) {
		_, err := chromedp.Call(p.ctx, input.DispatchTouchEvent, input.DispatchTouchEventParams{Type: kind, TouchPoints: points})
		check(t, err)
	}
	touch("touchStart", &input.TouchPoint{X: 600, Y: 300}, &input.TouchPoint{X: 800, Y: 300})
	touch("touchMove", &input.TouchPoint{X: 650, Y: 300}, &input.TouchPoint{X: 750, Y: 300})
	becomes(width, pixels/2)
}

func TestTileServerLearnsNoToken(t *testing.T) {
	requests := make(chan *http.Request, 1)
	tiles := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		select {
		case requests <- r:
		default:
		}
	}))
	defer tiles.Close()
	p := newPage(t)
	p.open(startMME(t, token, "--tiles", tiles.URL+"/{z}/{x}/{y}.png").link() + "#token=" + token)
	// At zoom 13 the site is on tile 4148, 2818.
	p.await(`$$("#tiles image").some(e => /\/(13\/4148\/2818|14\/8296\/563[56])\.png$/.test(e.getAttribute("href")))`)
	if !eventually(func() bool { return len(requests) > 0 }) {
		t.Fatal("no tile was asked for")
	}
	if r := <-requests; r.Referer() != "" || strings.Contains(fmt.Sprint(r.URL, r.Header), token) {
		t.Errorf("the tile server got %v with %v", r.URL, r.Header)
	}
}

func TestDemoWideAndNarrow(t *testing.T) {
	p := newPage(t)
	p.open(start(t, "", "demo", "--map", "paging").link())
	p.shows("#procedures", "An idle UE is paged")
	p.await(`$(".estimate.calling")`)
	p.enter("#digits", refusing)
	p.shows("#answer", "Consent was not given")
	p.enter("#digits", "001010000000002")
	p.shows("#ladder", "Answer: success")
	p.screenshot("located")
	p.click("#calls")
	p.shows("#ladder", "Emergency started")
	p.screenshot("call")
	p.click("#fit")
	p.await(`$$("#cells .cell").length === 6`)
	p.screenshot("wide")
	p.do(chromedp.EmulateViewport(360, 740))
	p.click("#calls")
	p.await(`document.documentElement.scrollWidth <= 360 && $("#map").clientHeight > 300`)
	p.screenshot("narrow")
}
