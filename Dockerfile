# Node 24 is the newest long-term release on which ssh2 1.17 can build its native ciphers.
FROM node:24-trixie AS build
WORKDIR /src
COPY . .
# Compilers are here for those ciphers. The image has Debian's ffmpeg, so the bundled ones go,
# as does TypeScript, which pruning keeps as an optional peer of valibot.
RUN npm ci --no-audit --no-fund \
  && npm prune --omit=dev --ignore-scripts \
  && rm -rf node_modules/ffmpeg-static node_modules/@ffmpeg-installer node_modules/typescript node_modules/@typescript

FROM node:24-trixie-slim
RUN apt-get update \
  && apt-get install -y --no-install-recommends ca-certificates ffmpeg tini \
  && rm -rf /var/lib/apt/lists/*
COPY --from=build /src/package.json /src/LICENSE /opt/matinee/
COPY --from=build /src/node_modules /opt/matinee/node_modules
COPY --from=build /src/dist /opt/matinee/dist
RUN ln -s /opt/matinee/dist/cli/main.js /usr/local/bin/matinee \
  && install -d -o node -g node -m 700 /var/lib/matinee

USER node
WORKDIR /var/lib/matinee
VOLUME /var/lib/matinee
ENV MATINEE_HOST=0.0.0.0 MATINEE_HOSTKEYS=/var/lib/matinee/hostkeys MATINEE_STATE=/var/lib/matinee/state.json
EXPOSE 2222 2323 8080
HEALTHCHECK CMD ["node", "-e", "fetch('http://127.0.0.1:9464/healthz').then(({ ok }) => process.exit(ok ? 0 : 1))"]
ENTRYPOINT ["tini", "--", "matinee"]
CMD ["serve"]
