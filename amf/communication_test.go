package amf_test

import (
	"context"
	"errors"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/free5gc/openapi/models"

	"github.com/mmelcs/mmelcs/amf"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// It subscribes for each positioning, sends no correlation id, fails on any other
// cause, even for an idle UE, and wants no body when it unsubscribes.
func TestHabitsOfOpenAirInterface(t *testing.T) {
	inCommLab(t, func(c *commLab) {
		c.open(1)
		c.host.UE(1).Release(mmeadapter.ReleaseInactivity)
		created, header := c.send(lmfID, messagesPath+"/subscriptions", nrppaSubscription(openLMFURL+"/nrppa/imsi-001010000000001"), 201)
		id := strictly[models.UeN1N2InfoSubscriptionCreatedData](c.lab, []byte(created)).N1n2NotifySubscriptionId
		equal(c.lab, "Location", header.Get("Location"), commURL+messagesPath+"/subscriptions/"+id)

		answer, _ := c.send(lmfID, messagesPath, related(nrppaMember, "ngap", "pdu", "\x00\r\n\xff"), 200)
		equal(c.lab, "cause", jsonMember(answer, "cause"), "N1_N2_TRANSFER_INITIATED")
		letPass(time.Second)
		got := c.notice("/nrppa/imsi-001010000000001")
		notification := strictly[models.N2InformationNotification](c.lab, []byte(got.json))
		equal(c.lab, "notification", [...]string{notification.N2NotifySubscriptionId, notification.N2InfoContainer.NrppaInfo.NfId, got.partType, got.pdu, got.callback},
			[...]string{id, lmfID, "application/vnd.3gpp.ngap", "re \x00\r\n\xff", "Namf_Communication_N2InfoNotify"})

		c.send(spareLMFID, messagesPath+"/subscriptions/"+id, "", 404)
		c.send(lmfID, messagesPath+"/subscriptions/"+id, "", 204)
		c.send(lmfID, messagesPath, related(nrppaMember, "ngap", "pdu", "again"), 200)
		c.notice("")
		equal(c.lab, "unsent uplinks", c.incidents("uplink-unsent"), 1)
	})
}

// It does not subscribe, brackets its Content-Id, has a media type of its own, and
// wants 202 and then the answer at the URI for failures.
func TestHabitsOfOpen5GS(t *testing.T) {
	inCommLab(t, func(c *commLab) {
		c.open(1)
		body := func(root string) string {
			return related(nrppaMember+`,"n1n2FailureTxfNotifURI":"`+root+`/measured/7","supportedFeatures":"1"`, "nrppa", "<pdu>", "e-cid")
		}
		c.send(lmfID, messagesPath, body(c.spareGMLC.URL()), 403)
		_, header := c.send(lmfID, messagesPath, body(openLMFURL), 202)
		equal(c.lab, "has a Location", strings.HasPrefix(header.Get("Location"), commURL+messagesPath+"/"), true)
		got := c.notice("/measured/7")
		equal(c.lab, "part", got.partType+" "+got.pdu, "application/vnd.3gpp.nrppa re e-cid")
		c.notice("")
	})
}

// It subscribes once for good, with no nfId, and makes up its correlation ids.
func TestHabitsOfNextGCore(t *testing.T) {
	claims := make(chan string, 3)
	inCommLab(t, func(c *commLab) {
		c.send(lmfID, messagesPath+"/subscriptions", `{"n1MessageClass":"LPP","n1NotifyCallbackUri":"http://open/n1",`+
			`"n2InformationClass":"NRPPa","n2NotifyCallbackUri":"http://open/n2"}`, 201)
		equal(c.lab, "claim", <-claims, "")
		for _, id := range []string{"first", "second"} {
			c.open(1)
			c.send(lmfID, messagesPath, related(lppMember+`,"lcsCorrelationId":"`+id+`","servingLMFIdentification":"LMF-1"`, "5gnas", "pdu", "locate"), 200)
			got := c.notice("/n1")
			notification := strictly[models.N1MessageNotification](c.lab, []byte(got.json))
			equal(c.lab, "notification", [...]string{<-claims, notification.LcsCorrelationId, got.partType, got.pdu},
				[...]string{"LMF-1", id, "application/vnd.3gpp.5gnas", "re locate"})
			letPass(5 * time.Minute)
		}
	}, func(c *amf.Config) {
		c.AuthorizeLMF = func(_ *http.Request, claimed string) (string, error) {
			claims <- claimed
			return strings.ToUpper(lmfID), nil
		}
	})
}

func TestUplinksGoToTheDefaultSubscription(t *testing.T) {
	const profile = `{"validityPeriod":600,"nfInstances":[{"nfInstanceId":"` + lmfID + `","nfType":"LMF","nfStatus":"REGISTERED","fqdn":"open",` +
		`"defaultNotificationSubscriptions":[{"notificationType":"N1_MESSAGES","n1MessageClass":"LCS","callbackUri":"http://open/lcs"},` +
		`{"notificationType":"N1_MESSAGES","n1MessageClass":"LPP","callbackUri":"http://open/n1"},` +
		`{"notificationType":"N2_INFORMATION","n2InformationClass":"NRPPa","callbackUri":"http://open/n2"}]}]}`
	for name, edit := range map[string]edit{
		"configured": func(c *amf.Config) { c.LMFs[0].N1NotifyURL, c.LMFs[0].N2NotifyURL = "http://open/n1", "http://open/n2" },
		"discovered": func(c *amf.Config) { c.LMFs, c.NRF.URLs = nil, []string{"http://nrf"} },
	} {
		t.Run(name, func(t *testing.T) {
			inCommLab(t, func(c *commLab) {
				c.serve("tcp://nrf:80", func(w http.ResponseWriter, _ *http.Request) {
					w.Header().Set("Content-Type", "application/json")
					_, _ = io.WriteString(w, profile)
				})
				letPass(2 * time.Minute)
				c.send(lmfID, nonUEPath+"/transfer", related(`"ratSelector":"NR","n2Information":`+nrppaObject, "ngap", "pdu", "trp"), 200)
				c.notice("/n2")
				id := c.open(1)
				c.send(lmfID, "/namf-comm/v1/ue-contexts/cid-"+id+"/n1-n2-messages", related(lppMember+","+nrppaMember, "5gnas", "pdu", "both"), 200)
				equal(c.lab, "LPP's id", jsonMember(c.notice("/n1").json, "lcsCorrelationId"), id)
				equal(c.lab, "NRPPa's subscription", jsonMember(c.notice("/n2").json, "n2NotifySubscriptionId"), "implicit")
			}, edit)
		})
	}
}

func TestOnlyTheLMFThatWasAskedReachesTheUE(t *testing.T) {
	inCommLab(t, func(c *commLab) {
		refused := func(lmf, id string) {
			c.Helper()
			c.send(lmf, messagesPath, related(lppMember+`,"nfId":"`+lmfID+`","lcsCorrelationId":"`+id+`"`, "5gnas", "pdu", "x"), 404)
			if err := c.module.Transfer(amf.Payload{Handle: 1, LMF: lmf, CorrelationID: id, PDU: []byte{1}}); !errors.Is(err, amf.ErrNoPositioning) {
				c.Errorf("LMF %s with id %q: %v", lmf, id, err)
			}
		}
		refused(lmfID, "")
		ended := c.open(1)
		letPass(5 * time.Minute)
		refused(lmfID, "")
		anotherUEs := c.open(4)
		refused(lmfID, "")
		own := c.open(1)
		refused(lmfID, ended)
		refused(lmfID, anotherUEs)
		for _, id := range []string{"", "made up", own} {
			refused(spareLMFID, id)
		}
		equal(c.lab, "downlinks", len(c.host.UE(1).Received().All)+len(c.host.UE(4).Received().All), 0)
	})
}

func TestTransferReturnsTheLMFsOwnID(t *testing.T) {
	inLab(t, func(l *lab) {
		ours, answer := l.positioning(1)
		for _, ids := range [][2]string{{"", ours}, {"theirs", "theirs"}, {"", "theirs"}, {ours, ours}} {
			l.transfer(amf.Payload{Handle: 1, LMF: lmfID, CorrelationID: ids[0], PDU: []byte{1}})
			equal(l, "id", (<-l.host.uplinks).CorrelationID, ids[1])
		}
		equal(l, "result", answer().Result, location.Success)
	})
}

func TestNoLMFIsServedUntilAuthorized(t *testing.T) {
	const realm = `Bearer realm="` + commURL + `/namf-comm/v1"`
	body := related(lppMember, "5gnas", "pdu", "x")
	inCommLab(t, func(c *commLab) {
		c.open(1)
		for token, want := range map[string]struct {
			status    int
			challenge string
		}{
			"": {401, realm}, "expired": {401, realm + `, error="invalid_token"`}, "no-uuid": {403, ""},
			"narrow": {403, realm + `, error="insufficient_scope", scope="namf-comm"`},
		} {
			answer, header := c.send(token, messagesPath, body, want.status)
			equal(c.lab, "challenge", header.Get("WWW-Authenticate"), want.challenge)
			equal(c.lab, "shows the host's error", strings.Contains(answer, "secret"), false)
		}
		equal(c.lab, "downlinks", len(c.host.UE(1).Received().All), 0)
	})
	inCommLab(t, func(c *commLab) {
		c.open(1)
		c.send(lmfID, messagesPath, body, 403)
	}, func(c *amf.Config) { c.AuthorizeLMF = nil })
}

func TestChallengeNamesTheAPIRoot(t *testing.T) {
	inLab(t, func(l *lab) {
		l.serve("tcp://rooted:80", http.StripPrefix("/core", l.module.Handler(nil)).ServeHTTP)
		response := must(l.client.Post("http://rooted/core"+posInfoPath, "application/json", nil))
		defer response.Body.Close()
		equal(l, "challenge", response.Header.Get("WWW-Authenticate"), `Bearer realm="http://rooted/core/namf-loc/v1"`)
	}, func(c *amf.Config) { c.Authorize = func(*http.Request) (string, error) { return "", errors.New("no") } })
}

func TestOtherRequestsReachTheAMFUntouched(t *testing.T) {
	const sm = `"n1MessageContainer":{"n1MessageClass":"SM","n1MessageContent":{"contentId":"pdu"}}`
	long := strings.Repeat("LPP", 1<<18)
	inCommLab(t, func(c *commLab) {
		for _, request := range [][2]string{
			{"/namf-loc/v1/imsi-001010000000001/provide-loc-info", "{}"},
			{messagesPath, related(sm, "5gnas", "pdu", "{"+lppMember+"}")},
			{messagesPath, related(sm, "5gnas", "pdu", long)},
			{messagesPath, related(sm+`,"padding":"`+long+`"`, "5gnas", "pdu", "x")},
			{messagesPath, "--not multipart"},
			{messagesPath + "/subscriptions", `{"n1MessageClass":"UPDP","n1NotifyCallbackUri":"http://pcf"}`},
			{messagesPath + "/subscriptions/7", ""},
			{nonUEPath + "/transfer", related(`"n2Information":{"n2InformationClass":"PWS"}`, "ngap", "pdu", long)},
			{"/namf-evts/v1/subscriptions", "{" + lppMember + "}"},
		} {
			echoed, _ := c.send("", request[0], request[1], http.StatusTeapot)
			equal(c.lab, "intact at "+request[0], echoed == request[1], true)
		}
	})
}

func TestBadRequestsOfAnLMF(t *testing.T) {
	inCommLab(t, func(c *commLab) {
		c.open(1)
		good := related(lppMember, "5gnas", "pdu", "x")
		for _, bad := range []struct {
			path, body string
			status     int
			names      string
		}{
			{messagesPath, related(lppMember, "5gnas", "other", "x"), 400, "contentId"},
			{messagesPath, related(lppMember, "5gnas", "pdu", ""), 400, "contentId"},
			{messagesPath, "{" + lppMember + "}", 400, "contentId"},
			{messagesPath, good[:len(good)-12], 400, "multipart"},
			{messagesPath, related(lppMember+`,"lcsCorrelationId":7`, "5gnas", "pdu", "x"), 400, "lcsCorrelationId"},
			{messagesPath, related(lppMember+`,"lcsCorrelationId":"`+strings.Repeat("x", 256)+`"`, "5gnas", "pdu", "x"), 400, "lcsCorrelationId"},
			{messagesPath, related(lppMember+`,"n2InfoContainer":{"n2InformationClass":"SM"}`, "5gnas", "pdu", "x"), 400, "n2InformationClass"},
			{messagesPath, related(lppMember, "5gnas", "pdu", strings.Repeat("x", 1<<16)), 413, "cannot be relayed"},
			{messagesPath, related(lppMember, "5gnas", "pdu", strings.Repeat("x", 1<<19)), 413, "too long"},
			{messagesPath + "/subscriptions", `{"n1MessageClass":"LPP"}`, 400, "n1NotifyCallbackUri"},
			{messagesPath + "/subscriptions", nrppaSubscription(c.spareLMF.URL()), 403, "callback"},
			{messagesPath + "/subscriptions", nrppaSubscription("http://open:81/"), 403, "callback"},
			{nonUEPath + "/subscriptions", nrppaSubscription("http://user@open/"), 403, "callback"},
			{nonUEPath + "/transfer", related(`"globalRanNodeList":[{"plmnId":{"mcc":"001","mnc":"01"},"n3IwfId":"1"}],"n2Information":`+nrppaObject, "ngap", "pdu", "x"), 400, "globalRanNodeList/0"},
		} {
			answer, _ := c.send(lmfID, bad.path, bad.body, bad.status)
			equal(c.lab, answer+" names "+bad.names, strings.Contains(answer, bad.names), true)
		}
		equal(c.lab, "downlinks", len(c.host.UE(1).Received().All), 0)
	})
}

func TestSubscriptionsAreBounded(t *testing.T) {
	for limit, kept := range map[int]int{3: 3, 100: 16} {
		inCommLab(t, func(c *commLab) {
			var paths []string
			for range kept + 1 {
				_, header := c.send(lmfID, messagesPath+"/subscriptions", nrppaSubscription(openLMFURL), 201)
				paths = append(paths, strings.TrimPrefix(header.Get("Location"), commURL))
			}
			c.send(lmfID, paths[0], "", 404)
			for _, path := range paths[1:] {
				c.send(lmfID, path, "", 204)
			}
		}, func(c *amf.Config) { c.Limits.Requests = limit })
	}
}

func TestNonUENRPPa(t *testing.T) {
	const plmn = `{"plmnId":{"mcc":"001","mnc":"01"},`
	const gNB, ngENB = plmn + `"gNbId":{"bitLength":28,"gNBValue":"0000E00"}}`, plmn + `"ngeNbId":"LMacroNGeNB-1ABCDE"}`
	body := func(selection string) string {
		return related(selection+`"n2Information":`+nrppaObject, "ngap", "pdu", "trp")
	}
	inCommLab(t, func(c *commLab) {
		created, _ := c.send(lmfID, nonUEPath+"/subscriptions", nrppaSubscription(openLMFURL+"/trps"), 201)
		id := strictly[models.NonUeN2InfoSubscriptionCreatedData](c.lab, []byte(created)).N2NotifySubscriptionId
		for selection, nodes := range map[string][]string{
			"": {gNB, ngENB}, `"ratSelector":"NR",`: {gNB}, `"ratSelector":"E-UTRA",`: {ngENB},
			`"globalRanNodeList":[` + gNB + `],`: {gNB}, `"globalRanNodeList":[` + ngENB + `],`: {ngENB},
			`"taiList":[` + plmn + `"tac":"000002"}],`: {ngENB},
		} {
			answer, _ := c.send(lmfID, nonUEPath+"/transfer", body(selection), 200)
			equal(c.lab, "answer", jsonMember(answer, "result")+" "+jsonMember(answer, "cause"), "N2_INFO_TRANSFER_INITIATED NON_UE_N2_TRANSFER_INITIATED")
			for _, node := range nodes {
				got := c.notice("/trps")
				if strictly[models.N2InformationNotification](c.lab, []byte(got.json)).N2NotifySubscriptionId != id || got.pdu != "re trp" || !strings.Contains(got.json, `"ranNodeId":`+node) {
					c.Errorf("%s: got %+v, want it from %s", selection, got, node)
				}
			}
			c.notice("")
		}
		c.send(lmfID, nonUEPath+"/transfer", body(`"taiList":[`+plmn+`"tac":"000009"}],`), 503)
		c.send(otherAMFID, nonUEPath+"/transfer", body(""), 403)
		c.module.PostNonUENRPPa(commNodes[0], make([]byte, 16), []byte{1})
		equal(c.lab, "stray uplinks", c.incidents("stray-uplink"), 1)
		c.send(lmfID, nonUEPath+"/subscriptions/"+id, "", 204)
		equal(c.lab, "Close", c.module.Close(context.Background()), nil)
		c.send(lmfID, nonUEPath+"/transfer", body(""), 503)
	})
}
