package browser

import (
	"context"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/mmelcs/mmelcs/internal/testkit/outside"
)

var screenshots = flag.String("screenshots", "", "save pictures of the page in this `folder`")

// page is the one tab of a fresh browser.
type page struct {
	t   *testing.T
	ctx context.Context
}

func newPage(t *testing.T) *page {
	t.Helper()
	options := []chromedp.ExecAllocatorOption{
		chromedp.ExecPath(outside.Tool(t, "chromium")), chromedp.Headless, chromedp.DisableGPU, chromedp.NoFirstRun,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-background-networking", true),
		chromedp.Flag("disable-component-update", true), chromedp.Flag("disable-sync", true), chromedp.Flag("disable-dev-shm-usage", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), // Chromium does not start as root with its sandbox.
	}
	bounded, cancel := context.WithTimeout(context.Background(), 3*patience)
	t.Cleanup(cancel)
	browser, closeBrowser := chromedp.NewExecAllocator(bounded, options...)
	t.Cleanup(closeBrowser)
	ctx, closeTab := chromedp.NewContext(browser)
	t.Cleanup(closeTab)
	p := &page{t, ctx}
	p.do(chromedp.EmulateViewport(1280, 800))
	return p
}

func (p *page) do(steps ...chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	check(p.t, chromedp.Do(p.ctx, steps...))
}

func (p *page) open(link string) { p.t.Helper(); p.do(chromedp.Navigate(link)) }

func (p *page) click(selector string) { p.t.Helper(); p.do(chromedp.Click(chromedp.CSS(selector))) }

// enter replaces the text of a field, and presses Enter.
func (p *page) enter(selector, text string) {
	p.t.Helper()
	p.await(fmt.Sprintf("$(%q).checkVisibility() && !($(%[1]q).value = '')", selector))
	p.do(chromedp.SendKeys(chromedp.CSS(selector), text+"\r"))
}

// script gives an expression $ and $$, as in a browser's console.
func script(expression string) string {
	return "(($, $$) => " + expression + ")(s => document.querySelector(s), s => [...document.querySelectorAll(s)])"
}

func eval[T any](p *page, expression string) T {
	p.t.Helper()
	value, err := chromedp.Run(p.ctx, chromedp.Evaluate[T](script(expression), chromedp.EvalAwaitPromise))
	check(p.t, err)
	return value
}

func (p *page) await(condition string) {
	p.t.Helper()
	if !eventually(func() bool { return eval[bool](p, "Boolean("+condition+")") }) {
		p.t.Fatalf("it never became true that %s. The page says:\n%s", condition, eval[string](p, "document.body.innerText"))
	}
}

// shows waits until a visible element holds the text.
func (p *page) shows(selector, text string) {
	p.t.Helper()
	p.await(fmt.Sprintf("$$(%q).some(e => e.checkVisibility() && e.textContent.includes(%q))", selector, text))
}

func (p *page) screenshot(name string) {
	p.t.Helper()
	if *screenshots != "" {
		picture, err := chromedp.Run(p.ctx, chromedp.FullScreenshot(100))
		check(p.t, err)
		check(p.t, os.WriteFile(filepath.Join(*screenshots, name+".png"), picture, 0o600))
	}
}
