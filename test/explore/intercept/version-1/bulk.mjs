// A lost update, after calls whose steps are now counted otherwise than when its failure was saved.
export default {
  model: 'counter',
  create: () => ({ total: new Int32Array(new SharedArrayBuffer(4)), data: new SharedArrayBuffer(200) }),
  attach({ total, data }) {
    const bytes = Buffer.from(data);
    return {
      fetchAdd(n) {
        bytes.indexOf(0);
        bytes.toString('hex');
        bytes.subarray(0, 4).compare(bytes.subarray(4, 8), 0, 1, 0, 1);
        new Uint8Array(data, 0, 3).map((byte) => byte + bytes[9]);
        data.slice(0, 8);
        new Int32Array(structuredClone(data))[1]++;
        new TextDecoder().decode(new DataView(data, 8, 4));
        Object.defineProperty(bytes, 20, { value: 0 });
        const before = Atomics.load(total, 0);
        Atomics.store(total, 0, before + n);
        return before;
      },
    };
  },
};
