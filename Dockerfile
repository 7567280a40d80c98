FROM node:22-slim AS build
WORKDIR /magpie
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY . .
RUN npm run build && npm prune --omit=dev --ignore-scripts --no-audit --no-fund

FROM node:22-slim
COPY --from=build /magpie/package.json /magpie/LICENSE /opt/magpie/
COPY --from=build /magpie/node_modules /opt/magpie/node_modules
COPY --from=build /magpie/dist/bundle /opt/magpie/dist/bundle
COPY --from=build /magpie/dist/console /opt/magpie/dist/console
RUN ln -s /opt/magpie/dist/bundle/magpie.js /usr/local/bin/magpie && install -d -o node -g node /data

# The user `node`, by its number, which Kubernetes needs to see that it is not root.
USER 1000:1000
WORKDIR /data
VOLUME /data
ENV MAGPIE_DATA=/data MAGPIE_LISTEN=0.0.0.0:7687
EXPOSE 7687 7474
HEALTHCHECK --interval=15s --timeout=10s --start-period=10m CMD ["magpie", "health"]
ENTRYPOINT ["magpie"]
CMD ["serve"]
