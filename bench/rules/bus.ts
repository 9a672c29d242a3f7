// Twenty rules of an AXI-like write channel, an APB port and an arbiter, and the same checks written by hand.
export const widths = {
  awvalid: 1,
  awready: 1,
  awaddr: 32,
  awlen: 8,
  awsize: 3,
  awburst: 2,
  wvalid: 1,
  wready: 1,
  wdata: 32,
  wstrb: 4,
  wlast: 1,
  bvalid: 1,
  bready: 1,
  bresp: 2,
  psel: 1,
  penable: 1,
  pready: 1,
  pwrite: 1,
  paddr: 32,
  req: 4,
  gnt: 4,
};

export const rules = {
  awHeld: 'awvalid && !awready |=> awvalid',
  awStable: 'awvalid && !awready |=> $stable(awaddr) && $stable(awlen) && $stable(awsize) && $stable(awburst)',
  awAnswered: 'awvalid |-> ##[0:16] awready',
  awBurst: 'awvalid |-> awburst != 3',
  awSize: 'awvalid |-> awsize <= 2',
  awWrap: 'awvalid && awburst == 2 |-> awlen inside {1, 3, 7, 15}',
  awPage: 'awvalid |-> awaddr[11:0] + (awlen << awsize) < 4096',
  wHeld: 'wvalid && !wready |=> wvalid',
  wStable: 'wvalid && !wready |=> $stable(wdata) && $stable(wstrb) && $stable(wlast)',
  wAnswered: 'wvalid |-> ##[0:8] wready',
  wStrobe: 'wvalid |-> wstrb != 0',
  bHeld: 'bvalid && !bready |=> bvalid && $stable(bresp)',
  bFollows: 'wvalid && wready && wlast |-> ##[1:12] bvalid',
  bResp: 'bvalid |-> bresp != 1',
  pSetup: '$rose(psel) |-> !penable',
  pAccess: 'psel && !penable |=> psel && penable until_with pready',
  pStable: 'psel && !(penable && pready) |=> $stable(paddr) && $stable(pwrite)',
  pEnds: 'psel && penable && pready |=> !penable',
  oneGrant: '$onehot0(gnt)',
  granted: '1 |=> (gnt & ~$past(req)) == 0',
};

/** A sample has the signals in the order of `widths`, and then the reset. It throws where a rule is broken. */
export function byHand(): (sample: Int32Array) => void {
  const was = {
    awStalled: 0,
    awaddr: 0,
    awlen: 0,
    awsize: 0,
    awburst: 0,
    awWait: 0,
    wStalled: 0,
    wdata: 0,
    wstrb: 0,
    wlast: 0,
    wWait: 0,
    bStalled: 0,
    bresp: 0,
    bWait: 0,
    psel: 0,
    pOwed: 0,
    pBusy: 0,
    pDone: 0,
    paddr: 0,
    pwrite: 0,
    req: 15,
  };
  const fail = (rule: string) => {
    throw new Error(`${rule} is broken`);
  };
  return (m) => {
    const awvalid = m[0],
      awready = m[1],
      awaddr = m[2],
      awlen = m[3],
      awsize = m[4],
      awburst = m[5];
    const wvalid = m[6],
      wready = m[7],
      wdata = m[8],
      wstrb = m[9],
      wlast = m[10];
    const bvalid = m[11],
      bready = m[12],
      bresp = m[13];
    const psel = m[14],
      penable = m[15],
      pready = m[16],
      pwrite = m[17],
      paddr = m[18],
      req = m[19],
      gnt = m[20];
    if (m[21]) {
      was.awStalled = was.awWait = was.wStalled = was.wWait = was.bStalled = was.bWait = 0;
      was.pOwed = was.pBusy = was.pDone = 0;
      was.psel = psel;
      was.req = 15;
      return;
    }
    if (was.awStalled) {
      if (!awvalid) fail('awHeld');
      if (awaddr !== was.awaddr || awlen !== was.awlen || awsize !== was.awsize || awburst !== was.awburst)
        fail('awStable');
    }
    was.awWait = awready || !(awvalid || was.awWait) ? 0 : was.awWait + 1;
    if (was.awWait > 16) fail('awAnswered');
    if (awvalid) {
      if (awburst === 3) fail('awBurst');
      if (awsize > 2) fail('awSize');
      if (awburst === 2 && awlen !== 1 && awlen !== 3 && awlen !== 7 && awlen !== 15) fail('awWrap');
      if ((awaddr & 4095) + (awlen << awsize) >= 4096) fail('awPage');
    }
    if (was.wStalled) {
      if (!wvalid) fail('wHeld');
      if (wdata !== was.wdata || wstrb !== was.wstrb || wlast !== was.wlast) fail('wStable');
    }
    was.wWait = wready || !(wvalid || was.wWait) ? 0 : was.wWait + 1;
    if (was.wWait > 8) fail('wAnswered');
    if (wvalid && wstrb === 0) fail('wStrobe');
    if (was.bStalled && (!bvalid || bresp !== was.bresp)) fail('bHeld');
    was.bWait = bvalid || !was.bWait ? 0 : was.bWait + 1;
    if (was.bWait > 12) fail('bFollows');
    if (!was.bWait && wvalid && wready && wlast) was.bWait = 1;
    if (bvalid && bresp === 1) fail('bResp');
    if (psel && !was.psel && penable) fail('pSetup');
    if (was.pOwed && !(psel && penable)) fail('pAccess');
    if (was.pBusy && (paddr !== was.paddr || pwrite !== was.pwrite)) fail('pStable');
    if (was.pDone && penable) fail('pEnds');
    if (gnt & (gnt - 1)) fail('oneGrant');
    if (gnt & ~was.req) fail('granted');

    was.awStalled = awvalid & ~awready;
    was.awaddr = awaddr;
    was.awlen = awlen;
    was.awsize = awsize;
    was.awburst = awburst;
    was.wStalled = wvalid & ~wready;
    was.wdata = wdata;
    was.wstrb = wstrb;
    was.wlast = wlast;
    was.bStalled = bvalid & ~bready;
    was.bresp = bresp;
    was.psel = psel;
    was.pOwed = (psel & ~penable) | (was.pOwed & ~pready);
    was.pDone = psel & penable & pready;
    was.pBusy = psel & ~was.pDone;
    was.paddr = paddr;
    was.pwrite = pwrite;
    was.req = req;
  };
}
